namespace Gradless.Timings;

/// <summary>A measured figure, its goal, and the raw numbers behind it. One that could not be measured is NaN, and misses its goal.</summary>
internal sealed record Figure(string Name, double Value, double Goal, bool IsUpperLimit, string Detail)
{
    public bool IsMet => IsUpperLimit ? Value <= Goal : Value >= Goal;

    public static Figure AtMost(string name, double value, double goal, string detail) => new(name, value, goal, IsUpperLimit: true, detail);

    public static Figure AtLeast(string name, double value, double goal, string detail) => new(name, value, goal, IsUpperLimit: false, detail);

    public override string ToString() => $"{Name,-74}{Value,8:0.00}  {$"{(IsUpperLimit ? "at most" : "at least")} {Goal}",-13}{(IsMet ? "" : "MISSED"),-8}{Detail}";
}
