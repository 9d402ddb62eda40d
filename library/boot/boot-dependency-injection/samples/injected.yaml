apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
  namespace: shop
spec:
  selector:
    matchLabels:
      app: web
  template:
    metadata:
      labels:
        app: web
    spec:
      initContainers:
        - name: wait-for-db
          image: registry.example/gatehouse:0.1.0
          args:
            - wait-for
            - --timeout=1m30s
            - tcp://db:5432
          env:
            - name: BOOT_DEPENDENCY
              value: web
          resources:
            requests:
              cpu: 10m
              memory: 64Mi
            limits:
              cpu: 500m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
            runAsNonRoot: true
            runAsUser: 65532
            seccompProfile:
              type: RuntimeDefault
        - name: wait-for-auth-example
          image: registry.example/gatehouse:0.1.0
          args:
            - wait-for
            - --timeout=60s
            - --method=HEAD
            - '--header=X-Probe: $$(HOME)'
            - --expect-status=204
            - --insecure
            - https://auth.example:443/healthz
          env:
            - name: BOOT_DEPENDENCY
              value: web
          resources:
            requests:
              cpu: 10m
              memory: 64Mi
            limits:
              cpu: 500m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
            runAsNonRoot: true
            runAsUser: 65532
            seccompProfile:
              type: RuntimeDefault
        - name: wait-for-db--2
          image: registry.example/gatehouse:0.1.0
          args:
            - wait-for
            - --timeout=60s
            - tcp://db:9187
          env:
            - name: BOOT_DEPENDENCY
              value: web
          resources:
            requests:
              cpu: 10m
              memory: 64Mi
            limits:
              cpu: 500m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
            runAsNonRoot: true
            runAsUser: 65532
            seccompProfile:
              type: RuntimeDefault
        - name: setup
          image: registry.example/shop/setup:1.0
      containers:
        - name: app
          image: registry.example/shop/web:1.4
