namespace Gradless;

/// <summary>
/// Thrown by an objective to fail one evaluation and say why. The run goes on as it does after NaN,
/// and a <see cref="Journal"/> keeps the message. Any other exception ends the run.
/// </summary>
public sealed class EvaluationFailedException : Exception
{
    /// <summary>Describes a failed evaluation.</summary>
    /// <param name="message">The cause.</param>
    /// <param name="innerException">The exception behind the cause, if there is one.</param>
    public EvaluationFailedException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
