"""The Toyota skid control unit: everything around the brake controller in `ecu_sim.control`."""
