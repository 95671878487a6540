"""The steps of a run: read, call the library, write.

`loading`, `fitting`, `scoring` and `alerting` are plain functions, so that commands which need no
orchestration start without Prefect. The other modules wrap them as Prefect tasks.
"""
