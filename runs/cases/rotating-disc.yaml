# Von Karman's flow over a rotating disc: F, G and H are the radial, swirling and axial speeds.
# The torque is in proportion to G'(0) = -0.61592.
#   ./tg -options_file runs/cases/rotating-disc.yaml
equation:
  - F'' = F^2 - G^2 + H*F'
  - G'' = 2*F*G + H*G'
  - H' = -2*F
conditions: F(0) = 0; G(0) = 1; H(0) = 0; F(inf) = 0; G(inf) = 0
guess: F = x*exp(-x)/2; G = exp(-x); H = exp(-x) - 1
eval: 0
