{{- with .Values.metrics.serviceMonitor }}
{{- if .enabled }}
apiVersion: v1
kind: Service
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse-metrics") | nindent 2 }}
    app.kubernetes.io/component: metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: gatehouse
  ports:
    - { name: metrics, port: {{ $.Values.metrics.port }}, targetPort: metrics }
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse") | nindent 2 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      {{- include "gatehouse.selector" "metrics" | nindent 6 }}
  endpoints:
    - { port: metrics, interval: {{ .interval }} }
{{- end }}
{{- end }}
