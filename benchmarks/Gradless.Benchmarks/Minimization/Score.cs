namespace Gradless.Benchmarks;

/// <summary>For each tolerance: the problems solved, and the geometric mean of cost ÷ a yardstick's over those that both solve.</summary>
internal sealed record Score(double[] Solved, double[] Ratios)
{
    public static Score Of(double[][] costs, double[][] yardstick, int seeds)
    {
        int[] tolerances = [.. Enumerable.Range(0, Trial.Tolerances.Length)];
        double[] solved = [.. tolerances.Select(t => costs.Count(cost => double.IsFinite(cost[t])) / (double)seeds)];
        return new Score(solved, [.. tolerances.Select(Ratio)]);

        double Ratio(int t) => Math.Exp(
            costs.Zip(yardstick, (own, other) => Math.Log(own[t] / other[t])).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average());
    }

    public bool IsAsGoodAs(Score floor) =>
        Solved.Zip(floor.Solved).All(pair => pair.First >= pair.Second) && Ratios.Zip(floor.Ratios).All(pair => pair.First <= pair.Second);

    public override string ToString() => $"{Triple(Solved, "0.#"),-20}{Triple(Ratios, "0.00"),-20}";

    private static string Triple(double[] numbers, string format) =>
        string.Join(" / ", numbers.Select(number => double.IsNaN(number) ? "-" : number.ToString(format, null)));
}
