{{- if hasPrefix "system-" .Values.pod.priorityClassName }}
# Some clusters, GKE's among them, admit Pods of a system priority only where a quota covers them.
apiVersion: v1
kind: ResourceQuota
metadata:
  {{- include "gatehouse.metadata" (list . "gatehouse-critical-pods") | nindent 2 }}
spec:
  hard: { pods: '100' }
  scopeSelector:
    matchExpressions:
      - { scopeName: PriorityClass, operator: In, values: [{{ quote .Values.pod.priorityClassName }}] }
{{- end }}
