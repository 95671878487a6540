"""Transfer functions with ARMA noise: how one series passes into another, and after how long."""
