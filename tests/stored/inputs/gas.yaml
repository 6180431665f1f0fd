phases:
- {name: g, thermo: ideal-gas, kinetics: gas, state: {T: 1000, P: 1 atm}}
species:
- {name: A, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4}}
- {name: B, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4}}
reactions:
- equation: A => B
  rate-constant: {A: 1, b: 0, Ea: 0}
