using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

internal sealed partial record Variable(string Name, double Start)
{
    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public double? TypicalSize { get; init; }

    /// <summary>Whether the user gave its bounds and no start.</summary>
    public bool StartsInTheMiddle { get; init; }

    public bool HasBothBounds => double.IsFinite(Lower) && double.IsFinite(Upper);

    public static bool IsName(string name) => Spelling().IsMatch(name);

    public static string NameRule(string name) =>
        $"{Wording.Quote(name)} cannot be a variable's name, which begins with a letter "
        + "and goes on with letters, digits, '_', '-', '.' or an index such as [1].";

    /// <summary>This variable with a start between its bounds, if it has both of them and no start.</summary>
    public Variable StartingInTheMiddle() => double.IsNaN(Start) && HasBothBounds
        ? this with { Start = (Lower / 2) + (Upper / 2), StartsInTheMiddle = true }
        : this;

    public Variable StartingAt(double start) => this with { Start = start, StartsInTheMiddle = false };

    /// <summary>What is wrong with the bounds or the size, or null.</summary>
    public string? Fault() =>
        Lower > Upper ? $"The lower bound of {Name}, {Numbers.Exact(Lower)}, is above its upper bound, {Numbers.Exact(Upper)}."
        : Start < Lower ? $"{Name} is {Numbers.Exact(Start)}, which is below its lower bound, {Numbers.Exact(Lower)}."
        : Start > Upper ? $"{Name} is {Numbers.Exact(Start)}, which is above its upper bound, {Numbers.Exact(Upper)}."
        : TypicalSize <= 0 ? $"The typical size of {Name} is {Numbers.Exact(TypicalSize.Value)}, but it must be above 0."
        : null;

    [GeneratedRegex(@"^[\p{L}_]([\p{L}\p{Nd}_.-]|\[[0-9]+\])*\z")]
    private static partial Regex Spelling();
}
