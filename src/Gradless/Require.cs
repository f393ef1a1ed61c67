using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>Argument checks, whose messages name the argument, its value and the rule. Each is written so that NaN fails it.</summary>
internal static class Require
{
    private const string RuleKey = "rule";

    public static void That<T>(bool holds, string name, T value, string rule)
    {
        if (!holds)
        {
            throw Broken(name, value, rule);
        }
    }

    /// <summary>As <see cref="That"/>, for an argument that lies outside its range.</summary>
    public static void InRange<T>(bool holds, string name, T value, string rule)
        where T : struct
    {
        if (!holds)
        {
            throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{name} is {value}, but {rule}."));
        }
    }

    public static ArgumentException Broken(string name, object? value, string rule)
    {
        var error = new ArgumentException(FormattableString.Invariant($"{name} is {value}, but {rule}."), name.Split('[', '.')[0]);
        error.Data[RuleKey] = rule;
        return error;
    }

    /// <summary>The rule that an argument broke, for a caller that has its own name for the argument; or null.</summary>
    public static string? RuleOf(ArgumentException error) => error.Data[RuleKey] as string;

    public static void Defined<T>(T value, string name)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw Broken(name, value, $"it must be one of {string.Join(", ", Enum.GetNames<T>())}");
        }
    }

    public static void AtLeastOne(int? value, string name) => That(value is null or >= 1, name, value, "it must be at least 1");

    public static void FiniteAndNotNegative(double? value, string name) =>
        That(value is null or (>= 0 and <= double.MaxValue), name, value, "it must be finite and not negative");

    public static void AllPositive(IReadOnlyList<double>? values, string name)
    {
        for (int i = 0; i < values?.Count; i++)
        {
            if (values[i] is not (> 0 and <= double.MaxValue))
            {
                throw Broken($"{name}[{i}]", values[i], "it must be positive and finite");
            }
        }
    }

    public static void NoNulls<T>(IReadOnlyList<T> items, string name)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(items, name);
        for (int i = 0; i < items.Count; i++)
        {
            _ = items[i] ?? throw Broken($"{name}[{i}]", "null", "it must be given");
        }
    }

    public static void OneForEachVariable(IReadOnlyList<double>? values, int dimension, string name) =>
        That(
            values is null || values.Count == dimension,
            $"{name}.Count",
            values?.Count,
            $"it must equal the number of variables, {dimension}");

    /// <summary>Checks a point and returns a copy, so that the caller's array is neither written nor read again.</summary>
    public static double[] Point(IReadOnlyList<double> point, [CallerArgumentExpression(nameof(point))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(point, name);
        double[] copy = point.ToArray();
        if (copy.Length == 0)
        {
            throw Broken(name, "empty", "there must be at least one variable");
        }

        for (int i = 0; i < copy.Length; i++)
        {
            if (!double.IsFinite(copy[i]))
            {
                throw Broken($"{name}[{i}]", copy[i], "it must be finite");
            }
        }

        return copy;
    }
}
