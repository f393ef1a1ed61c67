using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

internal sealed record Variable(string Name, double Start)
{
    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public double? TypicalSize { get; init; }

    public static bool IsName(string name) =>
        name.Length > 0 && (char.IsLetter(name[0]) || name[0] == '_') && name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.');

    public static string NameRule(string name) =>
        $"{Wording.Quote(name)} cannot be a variable's name, which begins with a letter and goes on with letters, digits, '_', '-' or '.'.";

    /// <summary>What is wrong with the bounds or the size, or null.</summary>
    public string? Fault() =>
        Lower > Upper ? $"The lower bound of {Name}, {Numbers.Exact(Lower)}, is above its upper bound, {Numbers.Exact(Upper)}."
        : Start < Lower ? $"{Name} is {Numbers.Exact(Start)}, which is below its lower bound, {Numbers.Exact(Lower)}."
        : Start > Upper ? $"{Name} is {Numbers.Exact(Start)}, which is above its upper bound, {Numbers.Exact(Upper)}."
        : TypicalSize <= 0 ? $"The typical size of {Name} is {Numbers.Exact(TypicalSize.Value)}, but it must be above 0."
        : null;
}
