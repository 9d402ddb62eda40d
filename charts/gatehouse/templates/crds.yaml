{{- /* Rendered as templates, since Helm never upgrades what is in crds/. Deleting a CRD would delete its policies. */}}
{{- if .Values.crds.install }}
{{- range $path, $_ := .Files.Glob "definitions/*.yaml" }}
{{- $file := $.Files.Get $path | fromYaml }}
{{- with $file.Error }}{{ fail (printf "%s: %s" $path .) }}{{ end }}
{{- range $file.items | default (list $file) }}
{{- $kept := dict "annotations" (dict "helm.sh/resource-policy" "keep") "labels" (dict "app.kubernetes.io/part-of" "gatehouse") }}
---
{{ merge (dict "metadata" $kept) . | toYaml }}
{{- end }}
{{- end }}
{{- end }}
