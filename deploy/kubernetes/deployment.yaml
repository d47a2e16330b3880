apiVersion: apps/v1
kind: Deployment
metadata:
  name: diversifier
spec:
  # The autoscaler owns the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: diversifier
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 25%
  template:
    metadata:
      labels:
        app.kubernetes.io/name: diversifier
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      # Service links would be DIVERSIFIER_* variables, like the settings.
      enableServiceLinks: false
      # The drain, then the longest time budget and body timeout.
      terminationGracePeriodSeconds: 80
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: diversifier
      containers:
        - name: diversifier
          image: search-diversifier:0.2.0
          ports:
            - name: http
              containerPort: 8000
          env:
            # One for each requested CPU.
            - name: DIVERSIFIER_WORKERS
              value: "2"
            # Requests still arrive until every node has dropped the pod from the Service.
            - name: DIVERSIFIER_DRAIN_SECONDS
              value: "5"
            - name: DIVERSIFIER_API_KEY
              valueFrom:
                secretKeyRef:
                  name: diversifier
                  key: api-key
                  optional: true
          resources:
            requests:
              cpu: "2"
              memory: 1Gi
            # No CPU limit: one throttled period can outlast a whole time budget.
            limits:
              memory: 4Gi
          startupProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 3
            # An overload can delay a probe past the default of 1 s. Dropping this pod for that
            # would send its load to the others, which are as busy.
            timeoutSeconds: 3
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: scratch
              mountPath: /tmp
      volumes:
        - name: scratch
          emptyDir: {}
