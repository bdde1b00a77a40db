"""The G-Class brakes: hydraulic unit A7/3 and the BAS booster A7/7. Units are MPa, ml and seconds."""
