# `rules` and `caBundle` are left out on purpose: the controller writes them, and an upgrade leaves them alone.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: gatehouse-validating-webhook-configuration
  labels:
    {{- include "gatehouse.labels" . | nindent 4 }}
webhooks:
  - name: validation.gatekeeper.sh
    failurePolicy: {{ .Values.webhook.failurePolicy }}
    sideEffects: NoneOnDryRun
    {{- include "gatehouse.webhook" (list . "/v1/admit") | nindent 4 }}
        - { key: admission.gatekeeper.sh/ignore, operator: DoesNotExist }
  # Always fails closed, or an outage would let any namespace exempt itself.
  - name: check-ignore-label.gatekeeper.sh
    failurePolicy: Fail
    sideEffects: None
    {{- include "gatehouse.webhook" (list . "/v1/admitlabel") | nindent 4 }}
    objectSelector:
      matchExpressions:
        - { key: admission.gatekeeper.sh/ignore, operator: Exists }
{{- if .Values.mutation.enabled }}
---
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata:
  name: gatehouse-mutating-webhook-configuration
  labels:
    {{- include "gatehouse.labels" . | nindent 4 }}
webhooks:
  - name: mutation.gatekeeper.sh
    failurePolicy: {{ .Values.webhook.failurePolicy }}
    reinvocationPolicy: {{ .Values.mutation.reinvocationPolicy }}
    sideEffects: NoneOnDryRun
    {{- include "gatehouse.webhook" (list . "/v1/mutate") | nindent 4 }}
        - { key: admission.gatekeeper.sh/ignore, operator: DoesNotExist }
{{- end }}
