// Finds the shortest tours through two sets of towns, each on its own thread. Lazy rows rule out the shorter loops.

#include <algorithm>
#include <cmath>
#include <future>
#include <iostream>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include <saddlebound.h>

namespace {

using Towns = std::vector<std::pair<double, double>>;

void check(int code) {
    if (code != SB_OK) throw std::runtime_error(sb_last_error());
}

// Each road is a binary variable.
struct Map {
    int towns;
    std::vector<std::pair<int, int>> roads;
};

// Some two of the tour's roads must leave the towns that it joins to town 0, unless those are all.
int rule_out_loops(sb_lazy *lazy, const double *point, void *data) noexcept {
    const Map &map = *static_cast<const Map *>(data);
    std::vector<bool> is_joined(map.towns);
    is_joined[0] = true;
    for (int pass = 0; pass < map.towns; ++pass) {
        for (size_t k = 0; k < map.roads.size(); ++k) {
            auto [a, b] = map.roads[k];
            if (point[k] > 0.5 && (is_joined[a] || is_joined[b])) is_joined[a] = is_joined[b] = true;
        }
    }
    std::vector<int> leaving;
    for (size_t k = 0; k < map.roads.size(); ++k) {
        if (is_joined[map.roads[k].first] != is_joined[map.roads[k].second]) leaving.push_back(k);
    }
    if (leaving.empty()) return 0;
    std::vector<double> ones(leaving.size(), 1);
    return sb_lazy_add_linear_row(lazy, 2, INFINITY, leaving.size(), leaving.data(), ones.data());
}

double shortest_tour(const Towns &towns) {
    Map map{static_cast<int>(towns.size()), {}};
    std::vector<double> lengths;
    for (int a = 0; a < map.towns; ++a) {
        for (int b = 0; b < a; ++b) {
            map.roads.emplace_back(a, b);
            lengths.push_back(std::hypot(towns[a].first - towns[b].first, towns[a].second - towns[b].second));
        }
    }
    const int count = map.roads.size();

    sb_model *made;
    check(sb_model_new(&made));
    std::unique_ptr<sb_model, decltype(&sb_model_free)> model(made, sb_model_free);
    std::vector<double> zeros(count, 0), ones(2 * count, 1), twos(map.towns, 2);
    std::vector<int> types(count, SB_INTEGER), all(count);
    std::iota(all.begin(), all.end(), 0);
    check(sb_add_variables(model.get(), count, zeros.data(), ones.data(), types.data(), nullptr));
    check(sb_set_objective(model.get(), SB_MINIMIZE, 0, count, all.data(), lengths.data(), 0, nullptr, nullptr, nullptr));

    // Two roads meet at each town.
    std::vector<int> starts{0}, indices;
    for (int town = 0; town < map.towns; ++town) {
        auto meets = [&](int k) { return map.roads[k].first == town || map.roads[k].second == town; };
        std::copy_if(all.begin(), all.end(), std::back_inserter(indices), meets);
        starts.push_back(indices.size());
    }
    check(sb_add_linear_rows(model.get(), map.towns, twos.data(), twos.data(), starts.data(), indices.data(),
                             ones.data(), nullptr));

    check(sb_set_option(model.get(), "threads", "1"));
    check(sb_set_lazy_callback(model.get(), rule_out_loops, &map));
    auto has_gone_too_far = [](const sb_progress *now, void *) -> int { return now->nodes > 100000; };
    check(sb_set_progress_callback(model.get(), has_gone_too_far, nullptr));

    sb_result *solved;
    check(sb_solve(model.get(), &solved));
    std::unique_ptr<sb_result, decltype(&sb_result_free)> result(solved, sb_result_free);
    if (result->status != SB_STATUS_OPTIMAL) throw std::runtime_error(sb_status_name(result->status));
    return result->objective;
}

}  // namespace

int main() {
    auto line = std::async(std::launch::async, shortest_tour, Towns{{0, 0}, {1, 0}, {2, 0}, {10, 0}, {11, 0}, {12, 0}});
    auto squares = std::async(std::launch::async, shortest_tour,
                              Towns{{0, 0}, {0, 1}, {1, 0}, {1, 1}, {9, 0}, {9, 1}, {10, 0}, {10, 1}});
    std::cout << "tours of " << line.get() << " and " << squares.get() << "\n";
}
