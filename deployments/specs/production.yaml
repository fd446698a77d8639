# IHME's production run: 100 draws x 1,600,000 women x 6 scenarios.
# Its births take about 4.4 GB. Leave them out with --set outputs.births=false.
name: production
draws: 100
seeds: 80
population_size: 20000
