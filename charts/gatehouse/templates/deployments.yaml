apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "gatehouse.metadata" (list . "gatehouse-webhook") | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.webhook.replicas }}
  {{- end }}
  strategy:
    {{- /* On the host's network a new Pod may need the ports of an old one. */}}
    rollingUpdate: { maxSurge: 1, maxUnavailable: {{ ternary 1 0 .Values.webhook.hostNetwork }} }
  selector:
    matchLabels:
      {{- include "gatehouse.selector" "webhook" | nindent 6 }}
  template:
    {{- include "gatehouse.pod" (dict "root" . "component" "webhook") | nindent 4 }}
{{- if and .Values.audit.enabled .Values.audit.separate }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "gatehouse.metadata" (list . "gatehouse-audit") | nindent 2 }}
spec:
  replicas: {{ .Values.audit.replicas }}
  selector:
    matchLabels:
      {{- include "gatehouse.selector" "audit" | nindent 6 }}
  template:
    {{- include "gatehouse.pod" (dict "root" . "component" "audit") | nindent 4 }}
{{- end }}
