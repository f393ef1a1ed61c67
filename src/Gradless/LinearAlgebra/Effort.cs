using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>
/// Lets a long calculation be ended. The kernels count their multiplications, and call this thread's checkpoint at intervals.
/// So every method that is built on them can be cancelled, and a small problem is never interrupted.
/// </summary>
internal static class Effort
{
    /// <summary>The multiplications between checkpoints: about a tenth of a second in the slowest kernel.</summary>
    public const long Interval = 1 << 26;

    /// <summary>Less work than this is not counted, since counting would cost a noticeable share of it.</summary>
    private const long Least = 256;

    [ThreadStatic]
    private static Action? checkpoint;

    [ThreadStatic]
    private static long spent;

    /// <summary>Sets this thread's checkpoint until the result is disposed of. It ends a calculation by throwing.</summary>
    public static Scope Watch(Action? action)
    {
        var scope = new Scope(checkpoint);
        (checkpoint, spent) = (action, 0);
        return scope;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Spend(long multiplications)
    {
        if (multiplications >= Least)
        {
            Count(multiplications);
        }
    }

    private static void Count(long multiplications)
    {
        if ((spent += multiplications) >= Interval)
        {
            spent = 0;
            checkpoint?.Invoke();
        }
    }

    public readonly struct Scope(Action? outer) : IDisposable
    {
        public void Dispose() => checkpoint = outer;
    }
}
