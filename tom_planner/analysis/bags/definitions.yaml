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
  vision_msgs/BoundingBox2D: [Pose2D center, float64 size_x, float64 size_y]
  vision_msgs/Pose2D: [Point2D position, float64 theta]
  vision_msgs/Point2D: [float64 x, float64 y]

  depthai_ros_msgs/SpatialDetectionArray: [std_msgs/Header header, "SpatialDetection[] detections"]
  depthai_ros_msgs/SpatialDetection:
    - vision_msgs/ObjectHypothesis[] results
    - vision_msgs/BoundingBox2D bbox
    - geometry_msgs/Point position
    - bool is_tracking
    - string tracking_id
  depthai_ros_msgs/TrackDetection2DArray: [std_msgs/Header header, "TrackDetection2D[] detections"]
  depthai_ros_msgs/TrackDetection2D:
    - vision_msgs/ObjectHypothesisWithPose[] results
    - vision_msgs/BoundingBox2D bbox
    - bool is_tracking
    - string tracking_id
    - int32 tracking_age
    - int32 tracking_status

  zed_msgs/ObjectsStamped: [std_msgs/Header header, "Object[] objects"]
  zed_msgs/Object: &zed_object
    - string label
    - int16 label_id
    - string sublabel
    - float32 confidence
    - float32[3] position
    - float32[6] position_covariance
    - float32[3] velocity
    - bool tracking_available
    - int8 tracking_state
    - int8 action_state
    - zed_msgs/BoundingBox2Di bounding_box_2d
    - zed_msgs/BoundingBox3D bounding_box_3d
    - float32[3] dimensions_3d
    - bool skeleton_available
    - int8 body_format
    - zed_msgs/BoundingBox2Df head_bounding_box_2d
    - zed_msgs/BoundingBox3D head_bounding_box_3d
    - float32[3] head_position
    - Skeleton2D skeleton_2d
    - Skeleton3D skeleton_3d
  zed_msgs/Skeleton2D: ["zed_msgs/Keypoint2Df[70] keypoints"]
  zed_msgs/Skeleton3D: ["zed_msgs/Keypoint3D[70] keypoints"]
  zed_msgs/BoundingBox2Di: ["Keypoint2Di[4] corners"]
  zed_msgs/BoundingBox2Df: ["Keypoint2Df[4] corners"]
  zed_msgs/BoundingBox3D: ["Keypoint3D[8] corners"]
  zed_msgs/Keypoint2Di: ["uint32[2] kp"]
  zed_msgs/Keypoint2Df: ["float32[2] kp"]
  zed_msgs/Keypoint3D: ["float32[3] kp"]
  zed_interfaces/ObjectsStamped: [std_msgs/Header header, "Object[] objects"]
  zed_interfaces/Object: *zed_object
  zed_interfaces/Skeleton2D: ["zed_msgs/Keypoint2Df[70] keypoints"]
  zed_interfaces/Skeleton3D: ["zed_msgs/Keypoint3D[70] keypoints"]

  yolo_msgs/DetectionArray: [std_msgs/Header header, "Detection[] detections"]
  yolo_msgs/Detection:
    - int32 class_id
    - string class_name
    - float64 score
    - string id
    - BoundingBox2D bbox
    - BoundingBox3D bbox3d
    - Mask mask
    - KeyPoint2DArray keypoints
    - KeyPoint3DArray keypoints3d
  yolo_msgs/BoundingBox2D: [Pose2D center, Vector2 size]
  yolo_msgs/Pose2D: [Point2D position, float64 theta]
  yolo_msgs/Point2D: [float64 x, float64 y]
  yolo_msgs/Vector2: [float64 x, float64 y]
  yolo_msgs/BoundingBox3D: [geometry_msgs/Pose center, geometry_msgs/Vector3 size, string frame_id]
  yolo_msgs/Mask: [int32 height, int32 width, "Point2D[] data"]
  yolo_msgs/KeyPoint2DArray: ["KeyPoint2D[] data"]
  yolo_msgs/KeyPoint2D: [int32 id, Point2D point, float64 score]
  yolo_msgs/KeyPoint3DArray: ["KeyPoint3D[] data", string frame_id]
  yolo_msgs/KeyPoint3D: [int32 id, geometry_msgs/Point point, float64 score]

  leg_detector_msgs/PersonArray: [std_msgs/Header header, "Person[] people"]
  leg_detector_msgs/Person: [geometry_msgs/Pose pose, uint32 id]
  leg_tracker_ros2/PersonArray: [std_msgs/Header header, "Person[] people"]
  leg_tracker_ros2/Person: [geometry_msgs/Pose pose, uint32 id, float32 covariance, float32 var_obs]

  people_msgs/PositionMeasurementArray:
    [std_msgs/Header header, "PositionMeasurement[] people", "float32[] cooccurrence"]
  people_msgs/PositionMeasurement:
    - std_msgs/Header header
    - string name
    - string object_id
    - geometry_msgs/Point pos
    - float64 reliability
    - float64[9] covariance
    - byte initialization

  nav2_dynamic_msgs/ObstacleArray: [std_msgs/Header header, "Obstacle[] obstacles"]
  nav2_dynamic_msgs/Obstacle:
    - unique_identifier_msgs/UUID uuid
    - float32 score
    - geometry_msgs/Point position
    - geometry_msgs/Vector3 velocity
    - geometry_msgs/Vector3 size
    - float64[9] position_covariance
    - float64[9] velocity_covariance

  cohan_msgs/TrackedAgents: [std_msgs/Header header, "TrackedAgent[] agents"]
  cohan_msgs/TrackedAgent:
    [uint64 track_id, int8 state, int8 type, string name, "TrackedSegment[] segments"]
  cohan_msgs/TrackedSegment:
    - int8 type
    - geometry_msgs/PoseWithCovariance pose
    - geometry_msgs/TwistWithCovariance twist
    - geometry_msgs/AccelWithCovariance accel

  autoware_perception_msgs/TrackedObjects: [std_msgs/Header header, "TrackedObject[] objects"]
  autoware_perception_msgs/TrackedObject:
    - unique_identifier_msgs/UUID object_id
    - float32 existence_probability
    - ObjectClassification[] classification
    - TrackedObjectKinematics kinematics
    - Shape shape
  autoware_perception_msgs/ObjectClassification: [uint8 label, float32 probability]
  autoware_perception_msgs/TrackedObjectKinematics:
    - geometry_msgs/PoseWithCovariance pose_with_covariance
    - geometry_msgs/TwistWithCovariance twist_with_covariance
    - geometry_msgs/AccelWithCovariance acceleration_with_covariance
    - uint8 orientation_availability
    - bool is_stationary
  autoware_perception_msgs/Shape:
    [uint8 type, geometry_msgs/Polygon footprint, geometry_msgs/Vector3 dimensions]

  nav2_msgs/SpeedLimit: [std_msgs/Header header, bool percentage, float64 speed_limit]
  nav2_msgs/CostmapFilterInfo:
    [std_msgs/Header header, uint8 type, string filter_mask_topic, float32 base, float32 multiplier]

# Tried in turn when the current layout does not fit, with Foxy's standard types.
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
  zed_interfaces/Skeleton2D: ["zed_msgs/Keypoint2Df[34] keypoints"]
  zed_interfaces/Skeleton3D: ["zed_msgs/Keypoint3D[34] keypoints"]
  nav2_dynamic_msgs/Obstacle:
    - unique_identifier_msgs/UUID uuid
    - float32 score
    - geometry_msgs/Point position
    - geometry_msgs/Vector3 velocity
    - geometry_msgs/Vector3 size

oldest:
  zed_interfaces/Object:
    - string label
    - int16 label_id
    - string sublabel
    - float32 confidence
    - float32[3] position
    - float32[6] position_covariance
    - float32[3] velocity
    - int8 tracking_state
    - int8 action_state
    - zed_msgs/BoundingBox2Di bounding_box_2d
    - zed_msgs/BoundingBox3D bounding_box_3d
    - float32[3] dimensions_3d
    - bool skeleton_available
    - zed_msgs/BoundingBox2Df head_bounding_box_2d
    - zed_msgs/BoundingBox3D head_bounding_box_3d
    - float32[3] head_position
    - Skeleton2D skeleton_2d
    - Skeleton3D skeleton_3d
  zed_interfaces/Skeleton2D: ["zed_msgs/Keypoint2Df[18] keypoints"]
  zed_interfaces/Skeleton3D: ["zed_msgs/Keypoint3D[18] keypoints"]
