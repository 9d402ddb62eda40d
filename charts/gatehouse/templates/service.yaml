apiVersion: v1
kind: Service
metadata:
  {{- include "gatehouse.metadata" (list . "gatehouse-webhook") | nindent 2 }}
spec:
  {{- with .Values.service.clusterIP }}
  clusterIP: {{ quote . }}
  {{- end }}
  selector:
    {{- include "gatehouse.selector" "webhook" | nindent 4 }}
  ports:
    - { name: webhook, port: {{ .Values.service.port }}, targetPort: webhook }
