# The settings of `avails serve --demo`. A file given with --config goes over them.
data: avails-demo
publisher:
  name: Larkspur Media
  domain: larkspur.example
  # Round figures for the demo, not market rates.
  exchange_rates: {EUR: 0.9, GBP: 0.8, CAD: 1.4, JPY: 150}
  blocked_categories: [gambling, tobacco]
review:
  amount: 100000
  custom_briefs: true
