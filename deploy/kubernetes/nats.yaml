apiVersion: v1
kind: ConfigMap
metadata:
  # Not graphpsd-nats: servers from before check-account mount that, and must not restart into another account.
  name: graphpsd-nats-account
data:
  nats.conf: |
    server_name: $POD_NAME
    port: 4222
    http_port: 8222
    jetstream {
      store_dir: /data
      max_file_store: 40GB
      sync_interval: always
    }
    # A cluster that reaches max_file_store loses its leaders, and can then not even delete. The account's
    # limit comes first, and refuses a write cleanly. It counts all three copies: 36GB on each server.
    accounts {
      graphpsd {
        jetstream { max_file: 108GB }
        users: [{user: graphpsd}]
      }
    }
    no_auth_user: graphpsd
    cluster {
      name: graphpsd
      port: 6222
      routes: [
        nats://graphpsd-nats-0.graphpsd-nats:6222
        nats://graphpsd-nats-1.graphpsd-nats:6222
        nats://graphpsd-nats-2.graphpsd-nats:6222
      ]
    }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: graphpsd-nats
spec:
  serviceName: graphpsd-nats
  replicas: 3
  podManagementPolicy: Parallel # none is ready before two have met
  selector:
    matchLabels: {app: graphpsd-nats}
  template:
    metadata:
      labels: {app: graphpsd-nats}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: graphpsd-nats}
      initContainers:
        - name: check-account # stops a rollout that would hide the data of NATS's default account
          image: nats:2.15.3-alpine
          command: [sh, -c]
          args:
            - |
              if [ -d '/data/jetstream/$G' ] && grep -q '^no_auth_user' /etc/nats/nats.conf; then
                echo 'This volume has data in the default account. Remove accounts and no_auth_user from nats.conf.'
                exit 1
              fi
          securityContext: &restricted
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: &mounts
            - {name: config, mountPath: /etc/nats}
            - {name: data, mountPath: /data}
      containers:
        - name: nats
          image: nats:2.15.3-alpine
          args: [--config, /etc/nats/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - {name: GOMEMLIMIT, value: 1600MiB}
          ports:
            - {name: client, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          resources:
            requests: {cpu: 500m, memory: 2Gi}
            limits: {memory: 2Gi}
          startupProbe: # passes once the streams have caught up
            httpGet: {path: /healthz, port: monitor}
            timeoutSeconds: 5
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor}
            timeoutSeconds: 5
          securityContext: *restricted
          volumeMounts: *mounts
      volumes:
        - name: config
          configMap: {name: graphpsd-nats-account}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: graphpsd-nats
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: graphpsd-nats}
  ports:
    - {name: client, port: 4222}
    - {name: cluster, port: 6222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: graphpsd-nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: graphpsd-nats}
---
# These servers ask for no credentials, so only the service and their peers may reach them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: graphpsd-nats
spec:
  podSelector:
    matchLabels: {app: graphpsd-nats}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: graphpsd}
      ports: [{port: client}]
    - from:
        - podSelector:
            matchLabels: {app: graphpsd-nats}
      ports: [{port: cluster}]
