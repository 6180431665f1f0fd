units: {length: cm, quantity: mol, activation-energy: K}
phases:
- {name: g, thermo: ideal-gas, elements: [O, Z], species: [{species: all}], kinetics: gas,
   reactions: [{reactions: declared-species}], state: {T: 900 K, P: 1 atm, X: "A:1, B:2"}}
elements: [{symbol: Z, atomic-weight: 3}]
species:
- {name: A, composition: {Z: 1}, thermo: &t {model: constant-cp, cp0: 29 J/mol/K, h0: 1e3}}
- {name: B, composition: {Z: 2}, thermo: *t}
- {name: C, composition: {Z: 1}, thermo: {model: NASA7, temperature-ranges: [200, 1000, 3000],
   data: [[3, 0, 0, 0, 0, 1, 2], [3, 0, 0, 0, 0, 1, 2]]}}
- {name: D, composition: {Z: 1}, thermo: {model: NASA9, temperature-ranges: [200, 3000],
   data: [[0, 0, 3, 0, 0, 0, 0, 1, 2]]}}
reactions:
- {equation: 2 A + M <=> B + M, rate-constant: [1e9, 0, 9], efficiencies: {C: 2}, duplicate: true}
- {equation: A => 0.5 B, rate-constant: {A: 1, b: 0, Ea: 1 eV}, orders: {A: 0.5}}
- {equation: A (+M) = C (+M), type: falloff, low-P-rate-constant: [1e5, 0, 0],
   high-P-rate-constant: [1, 0, 0], Troe: {A: 0.5, T3: 1, T1: 100}}
- {equation: A (+ B) = D (+ B), type: chemically-activated, low-P-rate-constant: [1, 0, 0],
   high-P-rate-constant: [1, 0, 0], SRI: {A: 0.5, B: 1, C: 100}}
- {equation: C = D, type: pressure-dependent-Arrhenius,
   rate-constants: [{P: 1 bar, A: 1, b: 0, Ea: 0}, {P: 2 bar, A: 2, b: 0, Ea: 0}]}
- {equation: B = C + D, type: Chebyshev, temperature-range: [300, 3000],
   pressure-range: [1, 1e7], data: [[1, 0.1], [0.1, 0]]}
