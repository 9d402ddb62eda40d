{{- with .Values.networkPolicy }}
{{- if .enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: gatehouse
  policyTypes: [Ingress{{ if .egress }}, Egress{{ end }}]
  # The kubelet's probes need no rule: a node may always reach its Pods.
  ingress:
    - ports: [{ port: {{ $.Values.webhook.port }} }]
      {{- with .webhookFrom }}
      from: {{ toJson . }}
      {{- end }}
    - ports: [{ port: {{ $.Values.metrics.port }} }]
      {{- with .metricsFrom }}
      from: {{ toJson . }}
      {{- end }}
  {{- with .egress }}
  egress: {{ toJson . }}
  {{- end }}
{{- end }}
{{- end }}
