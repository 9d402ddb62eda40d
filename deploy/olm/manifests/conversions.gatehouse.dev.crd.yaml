# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: conversions.gatehouse.dev
spec:
  group: gatehouse.dev
  names:
    kind: Conversion
    plural: conversions
    singular: conversion
  scope: Cluster
  versions:
    - additionalPrinterColumns:
        - jsonPath: .spec.crd
          name: CRD
          type: string
        - jsonPath: .spec.hub
          name: Hub
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Converts the objects of a CRD between its versions, by way of one hub version.
          properties:
            metadata:
              properties:
                name:
                  maxLength: 63
                  type: string
              type: object
            spec:
              properties:
                crd:
                  description: The full name of the CRD, such as databases.example.com.
                  maxLength: 253
                  type: string
                  x-kubernetes-validations:
                    - message: 'cannot change: make a new Conversion for another CRD'
                      rule: self == oldSelf
                hub:
                  description: The version that every other converts to and from.
                  type: string
                versions:
                  description: Every version of the CRD but the hub.
                  items:
                    properties:
                      fromHub:
                        description: The same for the way from the hub.
                        properties:
                          cel:
                            description: An expression on `object` that gives the operations.
                            type: string
                          rego:
                            description: A module whose `patch` rule reads `input.review.object`.
                            type: string
                        type: object
                      moves:
                        description: Fields that have another place in the hub. They move back by themselves.
                        items:
                          properties:
                            from:
                              description: The path in this version, such as spec.ports[*].number.
                              type: string
                            to:
                              description: The path in the hub.
                              type: string
                          required:
                            - from
                            - to
                          type: object
                        type: array
                      name:
                        type: string
                      toHub:
                        description: Computes a JSON Patch that is applied, after the moves, on the way to the hub.
                        properties:
                          cel:
                            description: An expression on `object` that gives the operations.
                            type: string
                          rego:
                            description: A module whose `patch` rule reads `input.review.object`.
                            type: string
                        type: object
                    required:
                      - name
                    type: object
                  minItems: 1
                  type: array
                  x-kubernetes-list-map-keys:
                    - name
                  x-kubernetes-list-type: map
              required:
                - crd
                - hub
                - versions
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
