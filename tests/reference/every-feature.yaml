description: Made-up chemistry that uses each part of the format that birk reads.

units: {length: cm, quantity: mol, activation-energy: kJ/mol, pressure: bar}

phases:
- name: solid
  thermo: fixed-stoichiometry
  species: [{own: [Q]}]
- name: gas
  thermo: ideal-gas
  elements:
  - default: [H, O, N]
  - isotopes: [Qq]
  species:
  - ../../examples/hydrogen.yaml/species: all
  - own: all
  skip-undeclared-elements: true
  skip-undeclared-third-bodies: true
  kinetics: gas
  reactions:
  - ../../examples/hydrogen.yaml/reactions: all
  - extra: declared-species
  state:
    temperature: 950
    pressure: 2.5
    mass-fractions: "H2: 0.03, O2: 0.2, N2: 0.6, Q2: 0.1, 1,2-Q(S): 0.07"

isotopes:
- {symbol: Qq, atomic-weight: 17.5}

own:
- units: {energy: kcal, quantity: mol}
- name: Q
  composition: {Qq: 1}
  thermo: {model: constant-cp, T0: 300 K, h0: 40, s0: 150 J/mol/K, cp0: 0.005}
- name: Q2
  composition: {Qq: 2}
  thermo:
    model: NASA9
    temperature-ranges: [200, 1100, 1800, 6000]
    reference-pressure: 1 atm
    data:
    - &first [2.0e4, -380, 6.0, -8.0e-3, 1.3e-5, -9.0e-9, 2.5e-12, 700, -10]
    - [5.0e5, -2000, 6.0, -6.0e-4, 1.5e-7, -1.9e-11, 1.0e-15, 11500, -15.5]
    - [0, 0, 4.3, 1.0e-4, 0, 0, 0, -1900, -1.5]
- name: 1,2-Q(S)
  composition: {Qq: 2}
  thermo: {model: NASA9, temperature-ranges: [200, 6000], data: [*first]}
- name: QH
  composition: {Qq: 1, H: 1}
  thermo: {model: NASA7, temperature-ranges: [200, 5000], data: [[3.5, 2.0e-4, 0, 0, 0, 9000, 3]]}
- name: 'NO'
  composition: {N: 1, O: 1}
  thermo: {model: constant-cp, h0: 21.6, s0: 0.0504, cp0: 7.9e-3}
- name: AR
  composition: {Ar: 1}
  thermo: {model: constant-cp}

extra:
- equation: Q2 + AR <=> 2 Q + AR
  rate-constant: [1.0e14, 0, 100]
- equation: Q2 + M <=> 2 Q + M
  type: three-body
  rate-constant: [1.0e14, 0, 150]
  default-efficiency: 0.5
  efficiencies: {H2O: 4, AR: 0.7, N2: 0}
- equation: Q + H + N2 <=> QH + N2
  rate-constant: {A: 1.0e10 m^6/kmol^2/s, b: -0.3, Ea: 0}
- equation: Q + H + H2O <=> QH + H2O
  efficiencies: {H2O: 3}
  rate-constant: {A: 1.0e15, b: 0, Ea: -200 K}
- equation: Q + H (+ O2) = QH (+ O2)
  type: falloff
  low-P-rate-constant: {A: 1.0e18, b: -0.5, Ea: 0}
  high-P-rate-constant: {A: 2.0e13, b: 0, Ea: 0.01 eV}
- equation: 2 Q (+M) <=> 1,2-Q(S) (+M)
  type: falloff
  low-P-rate-constant: {A: 3.0e17, b: -0.5, Ea: 0}
  high-P-rate-constant: {A: 1.0e12, b: 0.1, Ea: 1}
  SRI: {A: 0.6, B: 200, C: 900, D: 1.1, E: 0.05}
- equation: Q2 (+M) <=> 1,2-Q(S) (+M)
  type: falloff
  low-P-rate-constant: {A: 1.0e12, b: 0, Ea: 60}
  high-P-rate-constant: {A: 1.0e8, b: 0, Ea: 70}
  Tsang: {A: 0.9, B: -1.0e-4}
- equation: Q2 + H (+M) <=> QH + Q (+M)
  type: chemically-activated
  low-P-rate-constant: {A: 5.0e12, b: 0, Ea: 40}
  high-P-rate-constant: {A: 1.0e8, b: 0, Ea: 35}
  Troe: {A: 0.6, T3: 300, T1: 1500, T2: 5000}
- equation: QH + O (+M) <=> Q + OH (+M)
  type: chemically-activated
  low-P-rate-constant: {A: 2.0e12, b: 0, Ea: 10}
  high-P-rate-constant: {A: 4.0e7, b: 0, Ea: 5}
  SRI: {A: 0.5, B: 100, C: 0}
- equation: QH + H <=> Q + H2
  type: pressure-dependent-Arrhenius
  rate-constants:
  - {P: 10 atm, A: 4.0e13, b: 0, Ea: 12}
  - {P: 0.1, A: 1.0e12, b: 0.2, Ea: 10}
  - {P: 3, A: 3.0e13, b: 0, Ea: 10}
  - {P: 3, A: -1.0e13, b: 0, Ea: 14}
- equation: QH + OH <=> Q + H2O
  type: Chebyshev
  units: {length: m, quantity: kmol}
  temperature-range: [300, 4000]
  pressure-range: [0.01 atm, 100]
  data:
  - [9.5, 0.3, -0.05]
  - [0.8, 0.1, 0.02]
  - [-0.1, 0.03, 0.01]
  - [0.02, -0.01, 0.004]
- equation: QH + O2 <=> Q + HO2
  rate-constant: {A: 5.0e12, b: 0, Ea: 90}
  duplicate: true
- equation: QH + O2 <=> Q + HO2
  rate-constant: {A: -1.0e12, b: 0, Ea: 95}
  negative-A: true
  duplicate: true
- equation: 0.5 N2 + 0.5 O2 => NO
  rate-constant: {A: 1.0e4, b: 0, Ea: 80}
  orders: {N2: 0.25, O2: 1.5, H2O: 1}
  nonreactant-orders: true
- equation: 1,2-Q(S) + H2 => 2 QH
  rate-constant: {A: 2.0e3, b: 0, Ea: 60}
  orders: {H2: 1.2, N2: -0.3, '1,2-Q(S)': 1}
  nonreactant-orders: true
  negative-orders: true
- equation: NO + 1.5 H2 <=> 0.5 N2 + H2O + H
  rate-constant: {A: 1.0e15, b: 0, Ea: 90}
