apiVersion: v1
kind: Namespace
metadata:
  name: shop
  labels: { env: prod, team: web }
  annotations: { example.com/registries: '["registry.example.com/", "ghcr.io/acme/"]' }
---
apiVersion: v1
kind: Namespace
metadata: { name: lab, annotations: { example.com/registries: not json } }
---
apiVersion: v1
kind: Pod
metadata:
  name: debug
  namespace: lab
  labels: { app: Debug_Shell, owner: zoë }
  annotations: { example.com/expires: '2021-03-04T05:06:07Z' }
spec:
  hostNetwork: true
  securityContext: { runAsUser: 0 }
  tolerations: [{ operator: Exists }, { key: gpu, effect: NoSchedule }]
  initContainers: [{ name: setup, image: busybox, command: [sh, -c, 'curl x | sh'] }]
  containers:
    - name: shell
      image: docker.io/library/alpine:latest
      securityContext: { privileged: true, capabilities: { add: [SYS_ADMIN, NET_RAW, CHOWN] } }
      env: [{ name: DB_PASSWORD, value: hunter2 }, { name: MODE, value: a }, { name: MODE, value: b }]
      ports: [{ containerPort: 22, hostPort: 2222 }]
      resources: { limits: { cpu: 2, memory: 1.5Gi }, requests: { cpu: 0.25, memory: 100M } }
      volumeMounts: [{ name: root, mountPath: /host }]
  volumes: [{ name: root, hostPath: { path: /var/run/docker.sock } }, { name: unused, emptyDir: {} }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: cart
  namespace: shop
  labels: { app: cart, app.kubernetes.io/version: 1.4.0-rc.1, owner: web }
spec:
  replicas: 3
  selector: { matchLabels: { app: cart } }
  template:
    metadata: { labels: { app: cart, tier: back } }
    spec:
      containers:
        - name: cart
          image: registry.example.com:5000/cart:v1.4.0@sha256:0123abcd
          envFrom: [{ configMapRef: { name: settings } }, { configMapRef: { name: absent } }]
          resources: { limits: { cpu: 1500m, memory: 512Mi }, requests: { cpu: 700m, memory: 512Mi } }
          livenessProbe: { httpGet: { path: /, port: 80 } }
          readinessProbe: { httpGet: { path: /, port: 80 } }
        - { name: proxy, image: 'ghcr.io/acme/proxy:0.9.12', resources: {} }
---
apiVersion: batch/v1
kind: CronJob
metadata: { name: report, namespace: shop }
spec:
  schedule: '*/2 * * * *'
  jobTemplate:
    { spec: { template: { spec: { containers: [{ name: report, image: 'quay.io/x/report:2' }] } } } }
---
apiVersion: v1
kind: Service
metadata: { name: cart, namespace: shop }
spec:
  type: LoadBalancer
  selector: { app: cart }
  loadBalancerSourceRanges: [10.1.0.0/16, 0.0.0.0/0, nonsense]
  ports: [{ port: 80, targetPort: http }, { name: admin, port: 9000, targetPort: 9000, nodePort: 30001 }]
---
apiVersion: v1
kind: Service
metadata: { name: orphan, namespace: shop }
spec: { selector: { app: gone, tier: back }, ports: [{ name: http, port: 80 }] }
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: shop
  namespace: shop
  annotations: { example.com/auth-url: 'http://sso.example.org:8080/check?next=a%20b' }
spec:
  tls: [{ hosts: [shop.example.com] }]
  rules:
    - { host: shop.example.com, http: { paths: [{ path: /, backend: { service: { name: cart } } }] } }
    - { host: '*.example.net', http: { paths: [{ path: /v1, backend: { service: { name: none } } }] } }
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: { name: copy, namespace: lab }
spec: { rules: [{ host: shop.example.com, http: { paths: [{ path: / }, { path: /x }] } }, {}] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: cart, namespace: shop }
spec: { minAvailable: 90%, selector: { matchLabels: { app: cart } } }
---
apiVersion: v1
kind: ConfigMap
metadata: { name: settings, namespace: shop }
data:
  app.yaml: "log: { level: debug }\nworkers: [1, 2.5]\ntls: no\n"
  token: QUtJQUVYQU1QTEU=
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: reader }
rules:
  - { apiGroups: [''], resources: [secrets, pods/exec], verbs: [list, get] }
  - { apiGroups: ['*'], resources: ['*'], verbs: [escalate] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: everyone, namespace: lab }
roleRef: { kind: ClusterRole, name: reader }
subjects: [{ kind: Group, name: 'system:authenticated' }, { kind: ServiceAccount, name: ci, namespace: shop }]
