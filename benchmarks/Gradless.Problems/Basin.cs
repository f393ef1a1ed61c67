using System.Text.Json;

namespace Gradless.Problems;

/// <summary>A function with several minima in a box.</summary>
/// <param name="Name">Its usual name.</param>
/// <param name="Function">The function.</param>
/// <param name="Lower">The box's lower corner.</param>
/// <param name="Upper">Its upper corner.</param>
/// <param name="Best">The lowest value.</param>
/// <param name="Peers">Each peer's evaluations for five seeds; infinite if unsolved.</param>
public sealed record Basin(string Name, Objective Function, double[] Lower, double[] Upper, double Best, Dictionary<string, double[]> Peers)
{
    public static IReadOnlyList<Basin> All { get; } = [.. DataFiles.Json("basins.json").EnumerateArray().Select(Read)];

    public int Budget => 500 * (Lower.Length + 1);

    /// <summary>A value that is no higher solves the problem.</summary>
    public double Target => Best + (1e-4 * Math.Max(1, Math.Abs(Best)));

    public double[] RandomStart(Random random) => [.. Lower.Zip(Upper, (low, high) => low + ((high - low) * random.NextDouble()))];

    private static Basin Read(JsonElement entry) => new(
        entry.GetProperty("name").GetString()!,
        Expression.Parse(entry.GetProperty("formula").GetString()!, entry.Numbers("lower").Length).Value,
        entry.Numbers("lower"),
        entry.Numbers("upper"),
        entry.GetProperty("best").GetDouble(),
        entry.GetProperty("peers").EnumerateObject().ToDictionary(
            peer => peer.Name, peer => peer.Value.EnumerateArray().Select(Count).ToArray()));

    private static double Count(JsonElement count) => count.NumberOr(double.PositiveInfinity);
}
