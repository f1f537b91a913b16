site_name: hrvmon
site_description: The manual of hrvmon, a real-time heart monitor and HRV analyser
copyright: Not a certified medical device. It shows measurements and gives no diagnosis.
strict: true
# The pages then open from a disk, with no server. Only the search needs one.
use_directory_urls: false

theme:
  name: readthedocs
  # It would be fetched from a CDN.
  highlightjs: false
  navigation_depth: 2
extra_css: [manual.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guides:
      - Getting started: guides/getting-started.md
      - Watching a bed: guides/bed.md
      - The walk test: guides/walk-test.md
      - Rest against exercise: guides/rest-and-exercise.md
      - Glossary: guides/glossary.md
  - "Reference: windows and tests":
      - reference/start.md
      - reference/window.md
      - reference/alarms.md
      - reference/advisories.md
      - reference/walk-test.md
      - reference/rest-test.md
      - reference/baseline.md
      - reference/review.md
      - reference/reports.md
      - reference/central.md
  - "Reference: devices and setting up":
      - reference/commands.md
      - reference/platforms.md
      - reference/bluetooth.md
      - reference/serial.md
      - reference/oximeter.md
      - reference/lsl.md
      - reference/simulator.md
      - reference/ward.md
  - "Reference: analysis":
      - reference/analyze.md
      - reference/visits.md
      - reference/cohort.md
      - reference/studies.md
      - reference/python.md
  - "Reference: methods":
      - reference/beats.md
      - reference/intervals.md
      - reference/rhythm.md
      - reference/waves.md
      - reference/indices.md
      - reference/long-term.md
      - reference/figures.md
  - "Reference: formats":
      - reference/files.md
      - reference/recordings.md
      - reference/events.md
      - reference/mqtt.md
      - reference/fhir.md
  - Developers:
      - developers/architecture.md
      - developers/adding-a-driver.md
      - developers/training.md
      - developers/manual.md
