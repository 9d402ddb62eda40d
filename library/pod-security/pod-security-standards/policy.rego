# METADATA
# title: PodSecurityStandards
# description: >-
#   Pods must meet a level of the Kubernetes Pod Security Standards, as of version 1.37.
# custom:
#   parameters:
#     level:
#       description: baseline stops the known ways out of a container; restricted also demands hardening.
#       type: string
#       enum: [baseline, restricted]
#   required: [level]
package pod_security_standards

import data.lib.pods
import data.lib.profiles

violation contains {"msg": msg} if some msg in baseline

violation contains {"msg": msg} if {
  not input.parameters.level == "baseline"
  some msg in restricted
}

default_capabilities := {
  "AUDIT_WRITE", "CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID", "KILL", "MKNOD",
  "NET_BIND_SERVICE", "SETFCAP", "SETGID", "SETPCAP", "SETUID", "SYS_CHROOT",
}

selinux_types := {null, "", "container_t", "container_init_t", "container_kvm_t", "container_engine_t"}

safe_sysctls := {
  "kernel.shm_rmid_forced",
  "net.ipv4.ip_local_port_range", "net.ipv4.ip_local_reserved_ports",
  "net.ipv4.ip_unprivileged_port_start", "net.ipv4.ping_group_range",
  "net.ipv4.tcp_fin_timeout", "net.ipv4.tcp_notsent_lowat", "net.ipv4.tcp_slow_start_after_idle",
  "net.ipv4.tcp_keepalive_intvl", "net.ipv4.tcp_keepalive_probes", "net.ipv4.tcp_keepalive_time",
  "net.ipv4.tcp_rmem", "net.ipv4.tcp_syncookies", "net.ipv4.tcp_wmem",
}

safe_volume_types := {
  "configMap", "csi", "downwardAPI", "emptyDir", "ephemeral",
  "image", "persistentVolumeClaim", "projected", "secret",
}

# In a user namespace of its own, the Pod's root is nobody on the node.
own_users if pods.spec.hostUsers == false

unmasked_proc contains sprintf("container %q sets procMount %v; remove it", [container.name, mount]) if {
  some container in pods.containers
  mount := container.securityContext.procMount
  not mount in {"Default", null}
}

# Baseline

baseline contains sprintf("container %q is privileged; remove securityContext.privileged", [container.name]) if {
  some container in pods.containers
  container.securityContext.privileged == true
}

baseline contains sprintf("%v runs as a Windows host process; remove hostProcess", [pods.describe(part)]) if {
  some part in pods.secured
  part.securityContext.windowsOptions.hostProcess == true
}

baseline contains sprintf("the Pod shares a namespace with the node; remove %v", [field]) if {
  some field in ["hostNetwork", "hostPID", "hostIPC"]
  pods.spec[field] == true
}

baseline contains sprintf("volume %q is a hostPath; use another type of volume", [volume.name]) if {
  some volume in pods.spec.volumes
  volume.hostPath != null
}

baseline contains sprintf("container %q binds host port %v; use a Service", [container.name, port.hostPort]) if {
  some container in pods.containers
  some port in container.ports
  port.hostPort > 0
}

baseline contains sprintf("container %q aims a probe or hook at %q; remove its host", [container.name, host]) if {
  some container in pods.containers
  probes := [container[name] | some name in ["livenessProbe", "readinessProbe", "startupProbe"]]
  hooks := [container.lifecycle[name] | some name in ["postStart", "preStop"]]
  some handler in array.concat(probes, hooks)
  some action in ["httpGet", "tcpSocket"]
  host := handler[action].host
  not host in {"", null}
}

baseline contains sprintf("container %q adds the capability %v; remove it", [container.name, capability]) if {
  some container in pods.containers
  some capability in container.securityContext.capabilities.add
  not capability in default_capabilities
}

baseline contains sprintf("%v sets the AppArmor profile %q; use RuntimeDefault", [use.by, use.profile]) if {
  some use in profiles.apparmor
  not profiles.confined(use.profile)
}

baseline contains sprintf("%v turns seccomp off; use RuntimeDefault", [pods.describe(part)]) if {
  some part in pods.secured
  profile := profiles.name(part.securityContext.seccompProfile)
  not profiles.confined(profile)
}

baseline contains sprintf("%v sets the SELinux type %q; remove it", [pods.describe(part), type]) if {
  some part in pods.secured
  type := part.securityContext.seLinuxOptions.type
  not type in selinux_types
}

baseline contains sprintf("%v sets an SELinux %v; remove it", [pods.describe(part), field]) if {
  some part in pods.secured
  some field in ["user", "role"]
  value := part.securityContext.seLinuxOptions[field]
  not value in {"", null}
}

baseline contains sprintf("the Pod sets the unsafe sysctl %v; remove it", [sysctl.name]) if {
  some sysctl in pods.spec.securityContext.sysctls
  not sysctl.name in safe_sysctls
}

baseline contains msg if {
  not own_users
  some msg in unmasked_proc
}

# Restricted

restricted contains msg if some msg in unmasked_proc

restricted contains sprintf("volume %q is of type %v; use a PersistentVolumeClaim", [volume.name, type]) if {
  some volume in pods.spec.volumes
  type := pods.volume_type(volume)
  not type in safe_volume_types
  type != "hostPath"
}

restricted contains sprintf("container %q may run as root; set runAsNonRoot: true", [container.name]) if {
  not own_users
  some container in pods.containers
  not pods.setting(container, "runAsNonRoot")
}

restricted contains "the Pod sets runAsNonRoot: false; set it to true" if {
  not own_users
  pods.spec.securityContext.runAsNonRoot == false
}

restricted contains sprintf("%v sets runAsUser: 0; choose another user", [pods.describe(part)]) if {
  not own_users
  some part in pods.secured
  part.securityContext.runAsUser == 0
}

# Windows has none of the settings that follow.
linux_containers := [container |
  not pods.on_windows
  some container in pods.containers
]

restricted contains sprintf("container %q must set allowPrivilegeEscalation: false", [container.name]) if {
  some container in linux_containers
  not container.securityContext.allowPrivilegeEscalation == false
}

restricted contains sprintf("container %q must set capabilities.drop: [ALL]", [container.name]) if {
  some container in linux_containers
  not "ALL" in object.get(container, ["securityContext", "capabilities", "drop"], [])
}

restricted contains sprintf("container %q adds the capability %v; remove it", [container.name, capability]) if {
  some container in linux_containers
  some capability in container.securityContext.capabilities.add
  capability != "NET_BIND_SERVICE"
}

restricted contains sprintf("container %q must set seccompProfile.type: RuntimeDefault", [container.name]) if {
  some container in linux_containers
  not pods.has_setting(container, "seccompProfile")
}
