# The fields, in wire order, of the message types that replay reads and ROS 2 itself lacks. They
# serve bags that store no definitions (sqlite3 before Iron), and the bag writer. The layouts are
# those of each package's .msg files; tom_planner's are checked against msg/ by a test.
current:
  tom_planner/People: [std_msgs/Header header, "Person[] people"]
  tom_planner/Person:
    [string id, geometry_msgs/Point position, geometry_msgs/Vector3 velocity, bool has_velocity]
  tom_planner/Action:
    - std_msgs/Header header
    - string status
    - string reason
    - string action
    - string[] actions
    - float64[] q_values
    - bool guarded
    - float64 linear
    - float64 angular

  hri_msgs/IdsList: [std_msgs/Header header, "string[] ids"]

  people_msgs/People: [std_msgs/Header header, "Person[] people"]
  people_msgs/Person:
    - string name
    - geometry_msgs/Point position
    - geometry_msgs/Point velocity
    - float64 reliability
    - string[] tagnames
    - string[] tags

  hunav_msgs/Agents: [std_msgs/Header header, "Agent[] agents"]
  hunav_msgs/Agent:
    - int32 id
    - uint8 type
    - uint8 skin
    - string name
    - int8 group_id
    - geometry_msgs/Pose position
    - float32 yaw
    - geometry_msgs/Twist velocity
    - float32 desired_velocity
    - float32 radius
    - float32 linear_vel
    - float32 angular_vel
    - AgentBehavior behavior
    - geometry_msgs/Pose[] goals
    - bool cyclic_goals
    - float32 goal_radius
    - geometry_msgs/Point[] closest_obs
  hunav_msgs/AgentBehavior:
    - uint8 type
    - uint8 state
    - uint8 configuration
    - float32 duration
    - bool once
    - float32 vel
    - float32 dist
    - float32 social_force_factor
    - float32 goal_force_factor
    - float32 obstacle_force_factor
    - float32 other_force_factor

  spencer_tracking_msgs/TrackedPersons: [std_msgs/Header header, "TrackedPerson[] tracks"]
  spencer_tracking_msgs/TrackedPerson:
    - uint64 track_id
    - bool is_occluded
    - bool is_matched
    - uint64 detection_id
    - builtin_interfaces/Duration age
    - geometry_msgs/PoseWithCovariance pose
    - geometry_msgs/TwistWithCovariance twist

  pedsim_msgs/AgentStates: [std_msgs/Header header, "AgentState[] agent_states"]
  pedsim_msgs/AgentState:
    - std_msgs/Header header
    - uint64 id
    - uint16 type
    - string social_state
    - geometry_msgs/Pose pose
    - geometry_msgs/Twist twist
    - AgentForce forces
  pedsim_msgs/AgentForce:
    - geometry_msgs/Vector3 desired_force
    - geometry_msgs/Vector3 obstacle_force
    - geometry_msgs/Vector3 social_force
    - geometry_msgs/Vector3 group_coherence_force
    - geometry_msgs/Vector3 group_gaze_force
    - geometry_msgs/Vector3 group_repulsion_force
    - geometry_msgs/Vector3 random_force

  social_nav_msgs/Pedestrians: [std_msgs/Header header, "Pedestrian[] pedestrians"]
  social_nav_msgs/Pedestrian:
    [string identifier, geometry_msgs/Pose2D pose, nav_2d_msgs/Twist2D velocity]
  social_nav_msgs/PedestriansWithCovariance:
    [std_msgs/Header header, "PedestrianWithCovariance[] pedestrians"]
  social_nav_msgs/PedestrianWithCovariance: [Pedestrian pedestrian, "float32[4] covariance"]
  nav_2d_msgs/Twist2D: [float64 x, float64 y, float64 theta]

  vision_msgs/Detection3DArray: [std_msgs/Header header, "Detection3D[] detections"]
  vision_msgs/Detection3D:
    [std_msgs/Header header, "ObjectHypothesisWithPose[] results", BoundingBox3D bbox, string id]
  vision_msgs/ObjectHypothesisWithPose:
    [ObjectHypothesis hypothesis, geometry_msgs/PoseWithCovariance pose]
  vision_msgs/ObjectHypothesis: [string class_id, float64 score]
  vision_msgs/BoundingBox3D: [geometry_msgs/Pose center, geometry_msgs/Vector3 size]

# Tried when the current layout does not fit, with Foxy's standard types.
older:
  hunav_msgs/Agent:
    - int32 id
    - uint8 type
    - uint8 skin
    - uint8 behavior
    - string name
    - uint8 behavior_state
    - int8 group_id
    - geometry_msgs/Pose position
    - float32 yaw
    - geometry_msgs/Twist velocity
    - float32 desired_velocity
    - float32 radius
    - float32 linear_vel
    - float32 angular_vel
    - geometry_msgs/Pose[] goals
    - bool cyclic_goals
    - float32 goal_radius
    - geometry_msgs/Point[] closest_obs
  vision_msgs/Detection3D:
    - std_msgs/Header header
    - ObjectHypothesisWithPose[] results
    - BoundingBox3D bbox
    - sensor_msgs/PointCloud2 source_cloud
    - bool is_tracking
    - string tracking_id
  vision_msgs/ObjectHypothesisWithPose:
    [string id, float64 score, geometry_msgs/PoseWithCovariance pose]
