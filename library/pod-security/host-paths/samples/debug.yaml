apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: ''
    version: v1
    kind: Pod
  operation: UPDATE
  subResource: ephemeralcontainers
  name: web
  namespace: shop
  userInfo:
    username: ada
  object:
    apiVersion: v1
    kind: Pod
    metadata:
      name: web
      namespace: shop
    spec:
      volumes:
        - name: host
          hostPath:
            path: /var/log
      containers:
        - name: app
          image: registry.example/shop/web:1.4
          volumeMounts:
            - name: host
              mountPath: /host
              readOnly: true
      ephemeralContainers:
        - name: debugger
          image: registry.example/tools/debug:2.0
          volumeMounts:
            - name: host
              mountPath: /host
  oldObject:
    apiVersion: v1
    kind: Pod
    metadata:
      name: web
      namespace: shop
    spec:
      volumes:
        - name: host
          hostPath:
            path: /var/log
      containers:
        - name: app
          image: registry.example/shop/web:1.4
          volumeMounts:
            - name: host
              mountPath: /host
              readOnly: true
