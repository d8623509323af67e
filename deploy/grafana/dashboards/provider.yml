apiVersion: 1
providers:
  - name: Moran
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
