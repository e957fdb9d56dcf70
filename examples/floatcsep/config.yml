# Five next-day forecasts of the Ridgecrest sequence. See docs/csep.md.
name: Quakecast on Ridgecrest

time_config:
  start_date: 2019-07-04T00:00:00
  end_date: 2019-07-09T00:00:00
  horizon: 1days
  exp_class: td

region_config:
  region: california_relm_region
  mag_min: 3.95
  mag_max: 8.95
  mag_bin: 0.1
  depth_min: 0
  depth_max: 30

catalog: catalog.csv

models:
  - quakecast:
      path: model
      build: venv
      func: quakecast-csep
      func_kwargs:
        model: etas
        region: california
        train_start: 1972-01-01
        n_sims: 1000

tests:
  - Number test:
      func: catalog_evaluations.number_test
      plot_func: plot_test_distribution

postprocess:  # floatCSEP's maps would download coastlines
  plot_catalog: false
  plot_forecasts: false
