{{- with .Values.certificates }}
{{- if eq .source "builtin" }}
# Empty: the replicas fill it. It is here so that uninstalling removes the keys.
apiVersion: v1
kind: Secret
metadata:
  {{- include "gatehouse.metadata" (list $ .secretName) | nindent 2 }}
{{- else if eq .source "cert-manager" }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse-webhook") | nindent 2 }}
spec:
  secretName: {{ quote .secretName }}
  duration: {{ .validity }}
  dnsNames:
    - gatehouse-webhook.{{ $.Release.Namespace }}.svc
  usages: [digital signature, key encipherment, server auth, client auth]
  issuerRef: {{ .issuerRef | default (dict "name" "gatehouse-ca") | toJson }}
{{- if not .issuerRef }}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse-self-signed") | nindent 2 }}
spec:
  selfSigned: {}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse-ca") | nindent 2 }}
spec:
  isCA: true
  commonName: gatehouse-ca
  secretName: gatehouse-ca
  duration: {{ .caValidity }}
  issuerRef: { name: gatehouse-self-signed }
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "gatehouse.metadata" (list $ "gatehouse-ca") | nindent 2 }}
spec:
  ca: { secretName: gatehouse-ca }
{{- end }}
{{- end }}
{{- end }}
