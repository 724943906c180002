// Lets another process drive Gazebo Classic one physics step at a time, over the socket whose
// descriptor is in LOCKSTEP_FD. Requests are lines of words, and each answer is a line of JSON.
#include <gazebo/gazebo.hh>
#include <gazebo/physics/physics.hh>

#include <cstdio>
#include <sstream>
#include <utility>

using namespace gazebo;
using ignition::math::Vector3d;

class Lockstep : public SystemPlugin {
  void Load(int, char **) override {
    const int socket = std::atoi(std::getenv("LOCKSTEP_FD"));
    in = fdopen(socket, "r");
    out = fdopen(dup(socket), "w");
    connection = event::Events::ConnectWorldUpdateBegin([this](auto &) { Serve(); });
  }

  // Runs before each physics step, and holds it back until told to go on.
  void Serve() {
    if (!world) {
      world = physics::get_world();
      world->Physics()->SetRealTimeUpdateRate(0);
      world->Physics()->GetContactManager()->SetNeverDropContacts(true);
      ray = boost::dynamic_pointer_cast<physics::RayShape>(
          world->Physics()->CreateShape("ray", physics::CollisionPtr()));
    }
    WriteState();
    char line[512];
    while (std::fgets(line, sizeof line, in)) {
      std::istringstream words(line);
      std::string request, name;
      if (words >> request >> name; request == "step") return;
      const auto model = world->ModelByName(name);
      if (request == "spin") Spin(model, words);
      if (request == "glide") Glide(model, words);
      if (request == "scan") WriteScan(model, words);
    }
    std::_Exit(0);  // the other process has gone
  }

  void Spin(physics::ModelPtr model, std::istream &words) {
    std::string joint;
    double speed;
    words >> joint >> speed;
    model->GetJoint(joint)->SetParam("fmax", 0, 50.0);  // N m
    model->GetJoint(joint)->SetParam("vel", 0, speed);
  }

  void Glide(physics::ModelPtr model, std::istream &words) {
    Vector3d linear, angular;  // in the body's frame
    words >> linear >> angular;
    model->SetLinearVel(model->WorldPose().Rot() * linear);
    model->SetAngularVel(model->WorldPose().Rot() * angular);
  }

  void WriteScan(physics::ModelPtr model, std::istream &words) {
    Vector3d mount;
    double first, increment, nearest, farthest;
    int count;
    words >> mount >> first >> increment >> count >> nearest >> farthest;
    const auto pose = model->WorldPose();
    for (int beam = 0; beam < count; ++beam) {
      const double angle = first + beam * increment;
      const Vector3d along(std::cos(angle), std::sin(angle), 0);
      ray->SetPoints(pose.CoordPositionAdd(mount + along * nearest),
                     pose.CoordPositionAdd(mount + along * farthest));
      double distance;
      std::string hit;
      ray->GetIntersection(distance, hit);
      std::fputs(beam ? "," : "[", out);
      hit.empty() ? std::fputs("Infinity", out) : std::fprintf(out, "%f", nearest + distance);
    }
    std::fputs("]\n", out);
    std::fflush(out);
  }

  void WriteState() {
    const char *comma = "";
    std::fputs("{\"bodies\": {", out);
    for (const auto &model : world->Models()) {
      const auto pose = model->WorldPose();
      const auto linear = model->RelativeLinearVel();
      std::fprintf(out, "%s\"%s\": [%f, %f, %f, %f, %f, %f, %f]", std::exchange(comma, ","),
                   model->GetName().c_str(), pose.Pos().X(), pose.Pos().Y(), pose.Pos().Z(),
                   pose.Rot().Yaw(), linear.X(), linear.Y(), model->RelativeAngularVel().Z());
    }
    comma = "";
    std::fputs("}, \"contacts\": [", out);
    const auto manager = world->Physics()->GetContactManager();
    for (unsigned index = 0; index < manager->GetContactCount(); ++index) {
      const auto contact = manager->GetContact(index);
      std::fprintf(out, "%s[\"%s\", \"%s\"]", std::exchange(comma, ","),
                   contact->collision1->GetScopedName().c_str(),
                   contact->collision2->GetScopedName().c_str());
    }
    std::fputs("]}\n", out);
    std::fflush(out);
  }

  std::FILE *in, *out;
  event::ConnectionPtr connection;
  physics::WorldPtr world;
  physics::RayShapePtr ray;
};

GZ_REGISTER_SYSTEM_PLUGIN(Lockstep)
