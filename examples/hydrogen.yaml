description: |-
  Hydrogen and oxygen, in nitrogen.
  Rate constants: Li, Zhao, Kazakov and Dryer, Int. J. Chem. Kinet. 36 (2004) 566-575.
  Thermodynamics: McBride, Gordon and Reno, NASA TM-4513 (1993).

units: {length: cm, quantity: mol, activation-energy: cal/mol}

phases:
- name: gas
  thermo: ideal-gas
  kinetics: gas
  state: {T: 1100 K, P: 1 atm, X: {H2: 2, O2: 1, N2: 3.76}}

species:
- name: H2
  composition: {H: 2}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [2.34433112, 0.00798052075, -1.9478151e-05, 2.01572094e-08, -7.37611761e-12,
       -917.935173, 0.683010238]
    - [2.93286579, 0.000826607967, -1.46402335e-07, 1.54100359e-11, -6.88804432e-16,
       -813.065597, -1.02432887]
- name: O2
  composition: {O: 2}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [3.78245636, -0.00299673415, 9.847302e-06, -9.68129508e-09, 3.24372836e-12,
       -1063.94356, 3.65767573]
    - [3.66096083, 0.000656365523, -1.41149485e-07, 2.05797658e-11, -1.29913248e-15,
       -1215.97725, 3.41536184]
- name: H2O
  composition: {H: 2, O: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [4.19864056, -0.0020364341, 6.52040211e-06, -5.48797062e-09, 1.77197817e-12,
       -30293.7267, -0.849032208]
    - [2.67703787, 0.00297318329, -7.7376969e-07, 9.44336689e-11, -4.26900959e-15,
       -29885.8938, 6.88255571]
- name: H
  composition: {H: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [2.5, 0, 0, 0, 0,
       25473.6599, -0.446682853]
    - [2.50000286, -5.65334214e-09, 3.63251723e-12, -9.1994972e-16, 7.95260746e-20,
       25473.6589, -0.446698494]
- name: O
  composition: {O: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [3.1682671, -0.00327931884, 6.64306396e-06, -6.12806624e-09, 2.11265971e-12,
       29122.2592, 2.05193346]
    - [2.54363697, -2.73162486e-05, -4.1902952e-09, 4.95481845e-12, -4.79553694e-16,
       29226.012, 4.92229457]
- name: OH
  composition: {H: 1, O: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [3.99201543, -0.00240131752, 4.61793841e-06, -3.88113333e-09, 1.3641147e-12,
       3615.08056, -0.103925458]
    - [2.83864607, 0.00110725586, -2.93914978e-07, 4.20524247e-11, -2.42169092e-15,
       3943.95852, 5.84452662]
- name: HO2
  composition: {H: 1, O: 2}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [4.30179801, -0.00474912051, 2.11582891e-05, -2.42763894e-08, 9.29225124e-12,
       294.80804, 3.71666245]
    - [4.17228728, 0.00188117647, -3.46277408e-07, 1.94657853e-11, 1.76254294e-16,
       61.8102964, 2.95767746]
- name: H2O2
  composition: {H: 2, O: 2}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [4.27611269, -0.000542822417, 1.67335701e-05, -2.15770813e-08, 8.62454363e-12,
       -17754.2989, 3.43505074]
    - [4.57333537, 0.0040498407, -1.29479479e-06, 1.9728171e-10, -1.13402846e-14,
       -18054.8121, 0.704278488]
- name: N2
  composition: {N: 2}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 6000]
    data:
    - [3.53100528, -0.000123660987, -5.02999437e-07, 2.43530612e-09, -1.40881235e-12,
       -1046.97628, 2.96747468]
    - [2.95257626, 0.00139690057, -4.92631691e-07, 7.86010367e-11, -4.60755321e-15,
       -923.948645, 5.87189252]

reactions:
- equation: H + O2 <=> O + OH
  rate-constant: {A: 3.547e15, b: -0.406, Ea: 16599}
- equation: O + H2 <=> H + OH
  rate-constant: {A: 5.08e4, b: 2.67, Ea: 6290}
- equation: H2 + OH <=> H2O + H
  rate-constant: {A: 2.16e8, b: 1.51, Ea: 3430}
- equation: O + H2O <=> 2 OH
  rate-constant: {A: 2.97e6, b: 2.02, Ea: 13400}
- equation: H2 + M <=> 2 H + M
  rate-constant: {A: 4.577e19, b: -1.4, Ea: 104380}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: 2 O + M <=> O2 + M
  rate-constant: {A: 6.165e15, b: -0.5, Ea: 0}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: O + H + M <=> OH + M
  rate-constant: {A: 4.714e18, b: -1, Ea: 0}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: H + OH + M <=> H2O + M
  rate-constant: {A: 3.8e22, b: -2, Ea: 0}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: H + O2 (+M) <=> HO2 (+M)
  type: falloff
  low-P-rate-constant: {A: 6.366e20, b: -1.72, Ea: 524.8}
  high-P-rate-constant: {A: 1.475e12, b: 0.6, Ea: 0}
  Troe: {A: 0.8, T3: 1e-30, T1: 1e30}
  efficiencies: {H2: 2, H2O: 11, O2: 0.78}
- equation: HO2 + H <=> H2 + O2
  rate-constant: {A: 1.66e13, b: 0, Ea: 823}
- equation: HO2 + H <=> 2 OH
  rate-constant: {A: 7.079e13, b: 0, Ea: 295}
- equation: HO2 + O <=> O2 + OH
  rate-constant: {A: 3.25e13, b: 0, Ea: 0}
- equation: HO2 + OH <=> H2O + O2
  rate-constant: {A: 2.89e13, b: 0, Ea: -497}
- equation: 2 HO2 <=> H2O2 + O2
  rate-constant: {A: 4.2e14, b: 0, Ea: 11982}
  duplicate: true
- equation: 2 HO2 <=> H2O2 + O2
  rate-constant: {A: 1.3e11, b: 0, Ea: -1629.3}
  duplicate: true
- equation: H2O2 (+M) <=> 2 OH (+M)
  type: falloff
  low-P-rate-constant: {A: 1.202e17, b: 0, Ea: 45500}
  high-P-rate-constant: {A: 2.951e14, b: 0, Ea: 48430}
  Troe: {A: 0.5, T3: 1e-30, T1: 1e30}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: H2O2 + H <=> H2O + OH
  rate-constant: {A: 2.41e13, b: 0, Ea: 3970}
- equation: H2O2 + H <=> HO2 + H2
  rate-constant: {A: 4.82e13, b: 0, Ea: 7950}
- equation: H2O2 + O <=> OH + HO2
  rate-constant: {A: 9.55e6, b: 2, Ea: 3970}
- equation: H2O2 + OH <=> HO2 + H2O
  rate-constant: {A: 1e12, b: 0, Ea: 0}
  duplicate: true
- equation: H2O2 + OH <=> HO2 + H2O
  rate-constant: {A: 5.8e14, b: 0, Ea: 9557}
  duplicate: true
