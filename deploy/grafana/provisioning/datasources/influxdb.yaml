apiVersion: 1
datasources:
  - name: fringewatch
    # The dashboards and the alert rules refer to this uid.
    uid: fringewatch-influxdb
    type: influxdb
    access: proxy
    url: $FRINGEWATCH_INFLUX_SERVER
    user: $FRINGEWATCH_INFLUX_READER
    jsonData:
      version: InfluxQL
      dbName: $FRINGEWATCH_INFLUX_DATABASE
      httpMode: POST
      timeInterval: 1s
    secureJsonData:
      password: $FRINGEWATCH_INFLUX_READER_PASSWORD
