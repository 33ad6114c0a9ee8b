"""The alarm manager: which alarms are on, which are shown, and which sound."""
