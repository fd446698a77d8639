# The three built-in countries by sub-cause, with enough draws to quote.
name: three-countries
locations: [Ethiopia, Nigeria, Pakistan]
draws: 100
model: {causes: subcauses}
outputs: {births: false}
