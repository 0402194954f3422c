# The lowest vibration of a molecule in Morse's potential, from Schrodinger's equation. The guess has no node, which
# picks the ground state. Its energy is E = -(a - 1/2)^2.
#   ./tg -options_file runs/cases/morse.yaml
equation: -psi'' + V*psi = E*psi
define: V = a^2*(exp(-2*x) - 2*exp(-x))
param: a=5
conditions: psi(-3) = 0; psi(inf) = 0; integral(psi^2) = 1
unknown: E=-20
guess: exp(-a*x^2/2)
eval: 0
