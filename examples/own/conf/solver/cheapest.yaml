cheapest:
  command: [./cheapest.sh]
