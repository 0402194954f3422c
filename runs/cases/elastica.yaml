# Euler's elastica: a column clamped at its foot, and bent by a weight on its top. theta is its angle at arc length s.
# The load that turns the top through a right angle is P = K(1/2)^2, with K the complete elliptic integral.
#   ./tg -options_file runs/cases/elastica.yaml
variable: s
equation: theta'' + P*sin(theta) = 0
conditions: theta(0) = 0; theta'(1) = 0; theta(1) = pi/2
unknown: P=3
guess: pi/2*sin(pi*s/2)
eval: 0
