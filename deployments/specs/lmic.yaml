# The World Bank's 130 low- and middle-income countries.
name: lmic
groups: [lmic]
draws: 100
seeds: 1
population_size: 20000
outputs: {births: false}
economics: {delivery: surveyed}
