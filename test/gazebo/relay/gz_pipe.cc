// Gazebo's half of the relay, since Python may have no bindings for its transport.
// Usage: gz_pipe [TOPIC TYPE GZ_TO_ROS|ROS_TO_GZ]...
// Each message is a line, "TOPIC JSON": from Gazebo on standard output, and to it on standard input.

#include <google/protobuf/util/json_util.h>

#include <functional>
#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>
#include <string>

namespace json = google::protobuf::util;
using google::protobuf::Message;

struct Outlet {
  gz::transport::Node::Publisher publisher;
  std::string type;
};

void print(const std::string& topic, const Message& message) {
  static std::mutex output;
  json::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string text;
  if (!json::MessageToJsonString(message, &text, options).ok()) return;
  const std::lock_guard<std::mutex> lock(output);
  std::cout << topic << ' ' << text << std::endl;
}

int fail(const std::string& what) {
  std::cerr << "gz_pipe: cannot " << what << std::endl;
  return 1;
}

int main(int count, char** words) {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<std::string, Outlet> outlets;
  for (int i = 1; i + 2 < count; i += 3) {
    const std::string topic = words[i], type = words[i + 1], direction = words[i + 2];
    if (direction == "ROS_TO_GZ") {
      outlets[topic] = {node.Advertise(topic, type), type};
      if (!outlets[topic].publisher) return fail("advertise " + topic);
    } else {
      std::function<void(const Message&)> take = [topic, type](const Message& message) {
        if (message.GetTypeName() == type) print(topic, message);
      };
      if (!node.Subscribe(topic, take)) return fail("subscribe to " + topic);
    }
  }
  for (std::string topic, text; std::cin >> topic && std::getline(std::cin, text);) {
    Outlet& outlet = outlets.at(topic);
    const auto message = gz::msgs::Factory::New(outlet.type);
    if (!message || !json::JsonStringToMessage(text, message.get()).ok()) {
      return fail("read " + text + " as " + outlet.type);
    }
    outlet.publisher.Publish(*message);
  }
}
