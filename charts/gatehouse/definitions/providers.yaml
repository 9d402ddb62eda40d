apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: providers.externaldata.gatekeeper.sh
spec:
  group: externaldata.gatekeeper.sh
  scope: Cluster
  names: { kind: Provider, plural: providers, singular: provider }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: &schema
        openAPIV3Schema:
          description: A service that answers external_data calls and mutators.
          type: object
          properties:
            status: { type: object, x-kubernetes-preserve-unknown-fields: true }
            spec:
              type: object
              properties:
                url: { description: An HTTPS address., type: string }
                caBundle: { description: The PEM certificates to trust in base64., type: string }
                timeout: { description: Seconds to wait for an answer., type: integer }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: *schema
