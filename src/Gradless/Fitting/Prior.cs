namespace Gradless;

/// <summary>What is known of a parameter apart from the data, as a normal distribution. It is one more residual.</summary>
public sealed class Prior
{
    private readonly int index;
    private readonly string? name;

    /// <summary>A prior of the parameter with an index.</summary>
    /// <param name="parameter">The parameter's index.</param>
    /// <param name="value">The value that is expected.</param>
    /// <param name="sigma">Its standard deviation.</param>
    public Prior(int parameter, double value, double sigma)
    {
        Require.That(double.IsFinite(value), nameof(value), value, "it must be finite");
        Require.That(sigma is > 0 and <= double.MaxValue, nameof(sigma), sigma, "it must be positive and finite");
        (index, Value, Sigma) = (parameter, value, sigma);
    }

    /// <summary>A prior of the parameter with a name.</summary>
    /// <param name="parameter">One of <see cref="OptimizationOptions.Names"/>.</param>
    /// <param name="value">The value that is expected.</param>
    /// <param name="sigma">Its standard deviation.</param>
    public Prior(string parameter, double value, double sigma)
        : this(-1, value, sigma) => name = parameter ?? throw new ArgumentNullException(nameof(parameter));

    internal string? Name => name;

    internal double Value { get; }

    internal double Sigma { get; }

    internal int ParameterAmong(IReadOnlyList<string>? names, int count, string argument)
    {
        int found = name is null ? index : names?.ToList().IndexOf(name) ?? -1;
        string rule = name is null ? $"there are {count} parameters" : "Names has no such parameter";
        Require.That(found >= 0 && found < count, argument, $"for {name ?? $"parameter {index}"}", rule);
        return found;
    }
}
