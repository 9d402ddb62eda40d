{{/* Names are fixed, not derived from the release: a cluster has one Gatehouse. */}}

{{- define "gatehouse.labels" -}}
app.kubernetes.io/name: gatehouse
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
{{- end }}

{{/* Takes the component. */}}
{{- define "gatehouse.selector" -}}
app.kubernetes.io/name: gatehouse
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* Takes a list of the root and a name. */}}
{{- define "gatehouse.metadata" -}}
name: {{ index . 1 | quote }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "gatehouse.labels" (first .) | nindent 2 }}
{{- end }}

{{- define "gatehouse.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{- define "gatehouse.exemptNamespaces" -}}
{{ prepend .Values.webhook.exemptNamespaces .Release.Namespace | uniq | toJson }}
{{- end }}

{{/* What the three webhooks share. Takes a list of the root and the path. */}}
{{- define "gatehouse.webhook" -}}
{{- $root := first . -}}
admissionReviewVersions: [v1, v1beta1]
clientConfig:
  service:
    name: gatehouse-webhook
    namespace: {{ $root.Release.Namespace | quote }}
    port: {{ $root.Values.service.port }}
    path: {{ index . 1 }}
matchPolicy: Exact
timeoutSeconds: {{ $root.Values.webhook.timeoutSeconds }}
namespaceSelector:
  matchExpressions:
    - key: kubernetes.io/metadata.name
      operator: NotIn
      values: {{ include "gatehouse.exemptNamespaces" $root }}
{{- end }}
