# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: providers.externaldata.gatekeeper.sh
spec:
  group: externaldata.gatekeeper.sh
  names:
    kind: Provider
    plural: providers
    singular: provider
  scope: Cluster
  versions:
    - name: v1beta1
      schema:
        openAPIV3Schema:
          description: A service that answers external_data calls and mutators.
          properties:
            spec:
              properties:
                caBundle:
                  description: The PEM certificates to trust in base64.
                  type: string
                timeout:
                  description: Seconds to wait for an answer.
                  type: integer
                url:
                  description: An HTTPS address.
                  type: string
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: true
      subresources:
        status: {}
    - deprecated: true
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: A service that answers external_data calls and mutators.
          properties:
            spec:
              properties:
                caBundle:
                  description: The PEM certificates to trust in base64.
                  type: string
                timeout:
                  description: Seconds to wait for an answer.
                  type: integer
                url:
                  description: An HTTPS address.
                  type: string
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: false
      subresources:
        status: {}
