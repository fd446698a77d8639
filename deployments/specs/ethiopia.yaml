# What `make run` runs: enough draws to quote.
name: ethiopia
draws: 100
seeds: 1
population_size: 20000
outputs: {births: false}
