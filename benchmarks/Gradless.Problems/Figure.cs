namespace Gradless.Problems;

/// <summary>
/// A measured figure, its goal, and the raw numbers behind it. One that could not be measured is NaN, and misses its goal.
/// </summary>
public sealed record Figure(string Name, double Value, double Goal, bool IsUpperLimit, string Detail)
{
    public bool IsMet => IsUpperLimit ? Value <= Goal : Value >= Goal;

    public static Figure AtMost(string name, double value, double goal, string detail = "") =>
        new(name, value, goal, IsUpperLimit: true, detail);

    public static Figure AtLeast(string name, double value, double goal, string detail = "") =>
        new(name, value, goal, IsUpperLimit: false, detail);

    /// <summary>Prints each figure as it comes, and returns whether all meet their goals.</summary>
    public static bool Print(IEnumerable<Figure> figures)
    {
        bool allMet = true;
        foreach (Figure figure in figures)
        {
            Console.WriteLine(figure);
            allMet &= figure.IsMet;
        }

        return allMet;
    }

    public override string ToString()
    {
        string goal = $"{(IsUpperLimit ? "at most" : "at least")} {Goal:G4}";
        return $"{Name,-74}{Value,8:G3}  {goal,-15}{(IsMet ? "" : "MISSED"),-8}{Detail}".TrimEnd();
    }
}
