"""The MAX30100 pulse oximeter. Its core and its model go by the sensor's name."""

from pulsegate.boards.sensors.max30102 import SENSOR

__all__ = ["SENSOR"]
