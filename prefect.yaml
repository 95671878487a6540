# The deployments of `caudal up`. A prefect.yaml in the home folder takes this one's place.
name: caudal
pull: null

definitions:
  local: &local
    work_pool: {name: caudal}

deployments:
  # XM publishes through the morning.
  - name: co
    <<: *local
    entrypoint: flows.daily:daily
    parameters: {market: co}
    schedules: [{cron: "0 12 * * *", timezone: America/Bogota, slug: daily}]

  # On some days the pre-dispatch comes after noon: in 2024, as late as 17:32.
  - name: co
    <<: *local
    entrypoint: flows.late_predispatch:late_predispatch
    parameters: {market: co}
    schedules: [{cron: "0,30 13-20 * * *", timezone: America/Bogota, slug: afternoon}]

  # The auction closes at noon, and its results are out by early afternoon. Only the morning run
  # can see the grid operators' forecasts for the day that it prices.
  - name: de
    <<: *local
    entrypoint: flows.daily:daily
    parameters: {market: de}
    schedules:
      - {cron: "0 11 * * *", timezone: Europe/Berlin, slug: morning}
      - {cron: "0 15 * * *", timezone: Europe/Berlin, slug: daily}

  - name: pl
    <<: *local
    entrypoint: flows.daily:daily
    parameters: {market: pl}
    schedules: [{cron: "20 15 * * *", timezone: Europe/Warsaw, slug: daily}]

  - name: co
    <<: *local
    entrypoint: flows.backtest:backtest
    parameters: {series: co.price}
    schedules: [{cron: "0 14 * * 0", timezone: America/Bogota, slug: weekly}]
