# Workers, one core each. They wait for the secret `orthotune-join`; see docs/deploy.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orthotune-worker
spec:
  replicas: 4
  selector:
    matchLabels:
      app.kubernetes.io/name: orthotune
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: orthotune
        app.kubernetes.io/component: worker
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: orthotune:0.1.0
          # Keep --jobs equal to the cores requested below.
          args:
            - worker
            - --join=/join/worker.join
            - --jobs=1
            - --allow-commands
          resources:
            requests:
              cpu: "1"
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: join
              mountPath: /join
              readOnly: true
            - name: scratch
              mountPath: /cache
            - name: scratch
              mountPath: /tmp
      volumes:
        - name: join
          secret:
            secretName: orthotune-join
            defaultMode: 0440
        - name: scratch
          emptyDir: {}
