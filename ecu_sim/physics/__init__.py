"""How the car moves: body, wheels, tyres, road and a driver.

Axes follow ISO 8855: x forward, y left, and a left turn has positive steering, yaw rate and lateral
acceleration. Every list of four is in the order of `parameters.WHEELS`.
"""
