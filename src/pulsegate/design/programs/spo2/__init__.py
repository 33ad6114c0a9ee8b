"""SpO2 from the ratio of the red pulse to the infrared one, each taken against its own level.

The work is done in ticks of 32 ms. The program must stay within 512 instructions, which is two
block RAMs on iCE40.
"""
